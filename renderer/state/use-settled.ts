import { useEffect, useState } from 'react';

/** The value once it has stopped changing, so that typing does not ask the server at every key. */
export function useSettled<Value>(value: Value, delayMs = 350): Value {
  const [settled, setSettled] = useState(() => value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(() => value), delayMs);
    return () => clearTimeout(timer);
  }, [value, delayMs]);
  return settled;
}
