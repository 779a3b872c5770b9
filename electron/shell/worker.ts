import { logUncaughtErrors, openLog } from '../storage/log';
import { serveJobs } from '../transfer/worker/serve';

// The entry of the utility process.
openLog((trace) => process.parentPort.postMessage({ trace }));
logUncaughtErrors();
const receive = serveJobs((message) => process.parentPort.postMessage(message));
process.parentPort.on('message', ({ data }) => void receive(data));
