import { useLayoutEffect } from 'react';

/** Leaves a `painted` mark once `ready` has been drawn, for the benchmark and for profiles. */
export function usePaintMark(ready: boolean): void {
  useLayoutEffect(() => {
    if (!ready) return;
    performance.clearMarks('painted');
    const frame = requestAnimationFrame(() => setTimeout(() => performance.mark('painted')));
    return () => cancelAnimationFrame(frame);
  }, [ready]);
}
