import { X } from 'lucide-react';
import { Fragment, type ReactNode } from 'react';
import { Button, IconButton } from './Button';
import { Notice } from './Feedback';
import styles from './Overlays.module.css';
import { onDemand } from './on-demand';
import { dismissToast, useOverlays } from './overlays';

const Menu = onDemand(async () => (await import('./Menu')).Menu);

export function OverlayHost(): ReactNode {
  const { menu, dialogs, toasts } = useOverlays();
  return (
    <>
      {dialogs.map(({ id, content }) => (
        <Fragment key={id}>{content}</Fragment>
      ))}
      {menu && <Menu key={`${menu.x},${menu.y}`} menu={menu} />}
      <section className={styles.toasts} aria-label="Notifications" aria-live="polite">
        {toasts.map(({ id, tone, message, hint, details, action }) => (
          <Notice
            key={id}
            tone={tone}
            hint={hint}
            details={details}
            actions={
              <>
                {action && (
                  <Button
                    small
                    onClick={() => {
                      dismissToast(id);
                      action.run();
                    }}
                  >
                    {action.label}
                  </Button>
                )}
                <IconButton small icon={X} label="Dismiss" onClick={() => dismissToast(id)} />
              </>
            }
          >
            {message}
          </Notice>
        ))}
      </section>
    </>
  );
}
