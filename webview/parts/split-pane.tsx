import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';

interface SplitPaneProps {
  /** The name of the sash, for screen readers. */
  label: string;
  /** Side by side, or else one above the other. */
  beside: boolean;
  /** The pixels to share. */
  room: number;
  /** The pixels for `first`, until the user moves the sash. A double click goes back to it. */
  suggested: number;
  first: ComponentChildren;
  second: ComponentChildren;
}

const LEAST = 32;
const KEY_STEPS: Partial<Record<string, number>> = {
  ArrowUp: -24,
  ArrowLeft: -24,
  ArrowDown: 24,
  ArrowRight: 24,
};

/** Two parts that fill their parent, with a sash between them to drag or to move by arrow keys. */
export function SplitPane({ label, beside, room, suggested, first, second }: SplitPaneProps): JSX.Element {
  const [dragged, setDragged] = useState<{ beside: boolean; share: number } | null>(null);
  const size = Math.round(
    Math.max(LEAST, Math.min(room - LEAST, dragged?.beside === beside ? dragged.share * room : suggested)),
  );
  const resize = (pixels: number): void => setDragged({ beside, share: pixels / room });

  return (
    <div class={beside ? 'split beside' : 'split'} style={{ '--first': `${size}px` }}>
      <div>{first}</div>
      <div
        class="sash"
        role="separator"
        aria-label={label}
        aria-orientation={beside ? 'vertical' : 'horizontal'}
        aria-valuenow={Math.round((size / Math.max(size, room)) * 100)}
        tabIndex={0}
        onKeyDown={(event) => KEY_STEPS[event.key] && resize(size + KEY_STEPS[event.key]!)}
        onDblClick={() => setDragged(null)}
        onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
        onPointerMove={({ currentTarget: sash, pointerId, clientX, clientY }) => {
          if (!sash.hasPointerCapture(pointerId)) return;
          const { left, top } = sash.parentElement!.getBoundingClientRect();
          resize(beside ? clientX - left : clientY - top);
        }}
      />
      <div>{second}</div>
    </div>
  );
}
