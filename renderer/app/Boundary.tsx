import { Component, type ReactNode } from 'react';
import { errorMessage } from '../../core/errors';
import { logged } from '../state/log';
import { Button } from '../ui/Button';
import { ErrorState } from '../ui/Feedback';

interface State {
  readonly message?: string;
}

/**
 * Catches a view that throws while rendering, so that the rest of the window and its drafts
 * survive.
 */
export class Boundary extends Component<{ readonly children: ReactNode }, State> {
  override state: State = {};

  static getDerivedStateFromError(error: unknown): State {
    return { message: errorMessage(error) };
  }

  override componentDidCatch(error: unknown): void {
    logged('draw a view')(error);
  }

  override render(): ReactNode {
    const { message } = this.state;
    if (message === undefined) return this.props.children;
    return (
      <ErrorState error={{ message: 'This view could not be drawn.', details: message }}>
        <Button onClick={() => this.setState({ message: undefined })}>Try again</Button>
      </ErrorState>
    );
  }
}
