import { type ComponentType, type ReactNode, useLayoutEffect, useState } from 'react';

/**
 * A component whose code loads when it is first shown. React's own `lazy` holds it back for 300 ms
 * after a fallback, which is far longer than loading it from disk takes.
 */
export function onDemand<Props extends object>(
  load: () => Promise<ComponentType<Props>>,
  meanwhile?: ReactNode,
): ComponentType<Props> {
  let Loaded: ComponentType<Props> | undefined;
  // biome-ignore lint/correctness/noComponentHookFactories: called once for each component, as a module loads
  return function OnDemand(props: Props): ReactNode {
    const [outcome, setOutcome] = useState<{ readonly error?: unknown }>();
    useLayoutEffect(() => {
      if (Loaded) return;
      load().then(
        (component) => {
          Loaded = component;
          setOutcome({});
        },
        (error: unknown) => setOutcome({ error }),
      );
    }, []);
    if (outcome?.error) throw outcome.error;
    return Loaded ? <Loaded {...props} /> : meanwhile;
  };
}
