import type { ReactNode } from 'react';
import { TextInput } from './Controls';
import { classes } from './classes';

interface NameFormProps {
  readonly label: string;
  readonly placeholder: string;
  readonly className: string | undefined;
  readonly name: string;
  readonly onName: (name: string) => void;
  readonly onSubmit: () => void;
  /** The submit button. */
  readonly children: ReactNode;
}

/** One line in which something is given a name and saved. It is emptied after each save. */
export function NameForm(props: NameFormProps): ReactNode {
  const { label, placeholder, className, name, onName, onSubmit, children } = props;
  return (
    <form
      className={classes('row', className)}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
        onName('');
      }}
    >
      <TextInput
        className="grow"
        aria-label={label}
        placeholder={placeholder}
        value={name}
        onChange={onName}
      />
      {children}
    </form>
  );
}
