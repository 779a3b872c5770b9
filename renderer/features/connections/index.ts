export { connectionMenu, editConnection, openConnectionPrompt, openSample } from './actions';
export { ConnectionGate } from './ConnectionGate';
export { ConnectionDot, ConnectionMarks, TargetLine } from './ConnectionMarks';
export {
  connect,
  describeServer,
  restoreConnections,
  useConnection,
  useConnections,
} from './store';
