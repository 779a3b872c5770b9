export {
  connectionMenu,
  connectOrAsk,
  connectOrExplain,
  editConnection,
  exportConnections,
  importConnections,
  openSample,
} from './actions';
export { ConnectionGate } from './ConnectionGate';
export { ConnectionDot, ConnectionMarks, TargetLine } from './ConnectionMarks';
export { ConnectionStatus } from './ConnectionStatus';
export { ServerLimits } from './ServerLimits';
export {
  getConnection,
  isSharded,
  onReconnected,
  restoreConnections,
  useConnection,
  useConnections,
} from './store';
