import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { type Bridge, CHANNELS } from '../core/contract/transport';

const bridge: Bridge = {
  request: (id, name, input) => ipcRenderer.invoke(CHANNELS.request, id, name, input),
  cancel: (id) => ipcRenderer.send(CHANNELS.cancel, id),
  admitDrop: (file) => ipcRenderer.invoke(CHANNELS.drop, webUtils.getPathForFile(file as File)),
  onProgress: (listener) => {
    ipcRenderer.on(CHANNELS.progress, (_event, id, progress) => listener(id, progress));
  },
  onEvent: (listener) => {
    ipcRenderer.on(CHANNELS.event, (_event, name, payload) => listener(name, payload));
  },
};

contextBridge.exposeInMainWorld('docent', bridge);
