/** What the special kinds of collection do not allow, in the words that the user reads. */
export const KIND_LIMITS = {
  editMeasurement:
    'A time series does not let one measurement be edited. From MongoDB 5.1 on, Update can change the metadata field of all that match.',
  encryptedCopy:
    'Queryable Encryption is not carried over, since its search data cannot be rebuilt without the keys. Encrypted values are copied as they are, but encryptedFields is not.',
  safeContent:
    'The server takes back the __safeContent__ of Queryable Encryption only past validation. The undo offers that, and it needs the bypassDocumentValidation right.',
} as const;
