import { parseCommandLine } from './requests/command-line';
import { runApp } from './shell/app';

runApp(parseCommandLine(process.argv.slice(1)), __dirname);
