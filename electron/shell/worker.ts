import { serveJobs } from '../transfer/worker/serve';

// The entry of the utility process.
const receive = serveJobs((message) => process.parentPort.postMessage(message));
process.parentPort.on('message', ({ data }) => void receive(data));
