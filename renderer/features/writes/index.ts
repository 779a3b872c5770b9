export { deleteMatches, deleteSelected } from './delete';
export { UpdateEffect } from './UpdateEffect';
