import { contextBridge, ipcRenderer } from 'electron';
import { type Bridge, CHANNELS } from '../core/contract/transport';

const bridge: Bridge = {
  request: (id, name, input) => ipcRenderer.invoke(CHANNELS.request, id, name, input),
  cancel: (id) => ipcRenderer.send(CHANNELS.cancel, id),
  onProgress: (listener) => {
    ipcRenderer.on(CHANNELS.progress, (_event, id, progress) => listener(id, progress));
  },
  onEvent: (listener) => {
    ipcRenderer.on(CHANNELS.event, (_event, name, payload) => listener(name, payload));
  },
};

contextBridge.exposeInMainWorld('docent', bridge);
