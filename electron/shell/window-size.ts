export const DEFAULT_SIZE = { width: 1360, height: 860 };
