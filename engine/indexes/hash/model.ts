import type { MethodShape } from '../model';

export interface HashShape extends MethodShape {
  readonly overview: { readonly bucketCount: number };
  readonly page: { readonly bucket: number | null };
  readonly item: null;
  readonly search: { readonly probes: readonly Probe[] };
  readonly step: { readonly probe: number };
  /** The chains of up to `BUCKETS_PER_ANSWER` buckets from this one on. */
  readonly query: { readonly firstBucket: number };
  readonly answer: readonly Chain[];
}

export const BUCKETS_PER_ANSWER = 8;

/** How one value finds its bucket. */
export interface Probe {
  readonly value: string;
  /** Unsigned. */
  readonly hash: number;
  /** How many of the hash's lowest bits chose the bucket. */
  readonly bitCount: number;
  readonly bucket: number;
}

/** A bucket's own page and then its overflow pages. */
export interface Chain {
  readonly bucket: number;
  readonly pages: readonly { readonly block: number; readonly entries: number; readonly fill: number }[];
  /** The chain goes on beyond these pages. */
  readonly isCutShort: boolean;
}

export function formatHash(hash: number): string {
  return `0x${hash.toString(16).padStart(8, '0')}`;
}
