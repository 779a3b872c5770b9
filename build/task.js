// The other npm scripts: `node build/task.js TASK [arguments]`.
require('./bootstrap/run').run(process.argv[2] ?? '', process.argv.slice(3));
