const LONGEST_MESSAGE = 300;
const LONGEST_DETAILS = 4000;

const cut = (text: string, length: number): string =>
  text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;

/** Keeps a message short enough to read at a glance. What does not fit moves to its details. */
export function shortenMessage(
  message: string,
  details?: string,
): { message: string; details?: string } {
  if (message.length <= LONGEST_MESSAGE) {
    return details ? { message, details: cut(details, LONGEST_DETAILS) } : { message };
  }
  const start = message.slice(0, LONGEST_MESSAGE);
  const sentences = /^.{30,}?[.!?](?=\s+\p{Lu})(?:.+?[.!?](?=\s+\p{Lu}))?/su.exec(start)?.[0];
  return {
    message: sentences ?? cut(message, LONGEST_MESSAGE),
    details: cut(
      details ? `${cut(message, LONGEST_DETAILS / 2)}\n\n${details}` : message,
      LONGEST_DETAILS,
    ),
  };
}
