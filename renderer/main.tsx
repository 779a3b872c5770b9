import './ui/base.css';
import { createRoot } from 'react-dom/client';
import { App } from './app/App';
import { start } from './app/start';
import { warmUp } from './app/warm-up';
import { errorInfo } from './state/api';
import { logUncaughtErrors } from './state/log';
import { ErrorState } from './ui/Feedback';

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
