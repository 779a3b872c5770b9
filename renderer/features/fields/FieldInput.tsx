import { type ComponentProps, type ReactNode, useId, useMemo } from 'react';
import { flattenFields, type SampledField } from '../../../core/schema';
import { TextInput } from '../../ui/Controls';

interface FieldInputProps extends ComponentProps<typeof TextInput> {
  readonly fields: readonly SampledField[];
}

export function FieldInput({ fields, ...rest }: FieldInputProps): ReactNode {
  const id = useId();
  const paths = useMemo(() => flattenFields(fields).map(({ path }) => path), [fields]);
  return (
    <>
      <TextInput mono list={id} placeholder="field" {...rest} />
      <datalist id={id}>
        {paths.map((path) => (
          <option key={path} value={path} />
        ))}
      </datalist>
    </>
  );
}
