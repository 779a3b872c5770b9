import './ui/base.css';
import { createRoot } from 'react-dom/client';
import { App } from './app/App';
import { errorInfo } from './app/api';
import { start } from './app/start';
import { ErrorState } from './ui/Feedback';

const container = document.getElementById('root');
if (container) {
  const root = createRoot(container);
  start().then(
    () => root.render(<App />),
    (error: unknown) => root.render(<ErrorState error={errorInfo(error)} />),
  );
}
