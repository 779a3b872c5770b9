import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { doc, encode } from '../../core/bson';
import { ResultSet } from '../state/result-set';
import { CodeView } from '../widgets/code/Code';
import { ReadOnlyResults } from '../widgets/results/ReadOnlyResults';
import { App } from './App';

const ROWS = 12;

function madeUpRows(): ResultSet {
  const row = encode(
    doc({
      _id: { type: 'objectId', hex: '0123456789abcdef01234567' },
      text: 'The quick brown fox jumps over the lazy dog',
      number: 1.5,
      date: { type: 'date', millis: 0n },
      list: [1, doc({ flag: true })],
      part: doc({ name: 'a' }),
    }),
  );
  const results = ResultSet.withoutCursor();
  results.hold(Array.from({ length: ROWS }, () => row));
  return results;
}

/**
 * Renders the frame and a grid once, and discards them before they are painted. The main process
 * loads the driver meanwhile, and the real render then finds its code compiled and its fonts loaded.
 */
export function warmUp(): void {
  const stage = document.body.appendChild(document.createElement('div'));
  const root = createRoot(stage);
  flushSync(() =>
    root.render(
      <>
        <App />
        <CodeView label="" text={'{ a: 1 }'} />
        <div className="pane" style={{ height: innerHeight }}>
          <ReadOnlyResults label="" results={madeUpRows()} empty={null} />
        </div>
      </>,
    ),
  );
  stage.getBoundingClientRect();
  root.unmount();
  stage.remove();
}
