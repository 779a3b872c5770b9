export { connectionMenu, connectOrAsk, editConnection, openSample } from './actions';
export { ConnectionGate } from './ConnectionGate';
export { ConnectionDot, ConnectionMarks, TargetLine } from './ConnectionMarks';
export { describeServer, restoreConnections, useConnection, useConnections } from './store';
