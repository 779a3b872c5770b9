import { flushSync } from 'react-dom';
import { CodeView } from './widgets/code/Code';
import './ui/base.css';
import { createRoot } from 'react-dom/client';
import { App } from './app/App';
import { start } from './app/start';
import { errorInfo } from './state/api';
import { logUncaughtErrors } from './state/log';
import { ErrorState } from './ui/Feedback';

/**
 * Renders the app once and discards it while the main process loads the driver. That makes the real
 * render faster.
 */
function warmUp(): void {
  const stage = document.body.appendChild(document.createElement('div'));
  const root = createRoot(stage);
  flushSync(() =>
    root.render(
      <>
        <App />
        <CodeView label="" text={'{ a: 1 }'} />
      </>,
    ),
  );
  stage.getBoundingClientRect();
  root.unmount();
  stage.remove();
}

logUncaughtErrors();
const container = document.getElementById('root');
if (container) {
  const root = createRoot(container);
  start().then(
    () => root.render(<App />),
    (error: unknown) => root.render(<ErrorState error={errorInfo(error)} />),
  );
  warmUp();
}
