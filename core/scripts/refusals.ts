export const TRANSACTION_REFUSAL =
  'Scripts cannot use transactions (startTransaction or withTransaction), because Docent could not undo them.';
