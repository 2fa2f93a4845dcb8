import type { JSX } from 'preact';
import type { SupportNote } from '../../../engine/indexes/gist/model';

/** What the access method leaves to each column's operator class. */
export function SupportFunctions({ support }: { support: readonly SupportNote[] }): JSX.Element {
  return (
    <div class="stack">
      {support.map(({ column, operatorClass, functions }, place) => {
        const lacking = functions.filter(({ name }) => name === null).map(({ role }) => role);
        return (
          <div key={place}>
            <table class="support-functions">
              <caption>
                The tree knows nothing about <code>{column}</code>. It asks these functions of{' '}
                <code>{operatorClass}</code>.
              </caption>
              <tbody>
                {functions
                  .filter(({ name }) => name !== null)
                  .map(({ role, name, meaning }) => (
                    <tr key={role}>
                      <th scope="row">{role}</th>
                      <td>
                        <code>{name}</code>
                        {meaning}
                      </td>
                    </tr>
                  ))}
              </tbody>
            </table>
            {lacking.length > 0 && (
              <p class="muted small">Optional, and not in this class: {lacking.join(', ')}.</p>
            )}
          </div>
        );
      })}
    </div>
  );
}
