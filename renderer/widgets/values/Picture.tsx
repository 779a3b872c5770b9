import { File } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { EmptyState } from '../../ui/Feedback';

interface PictureProps {
  readonly image: Blob;
  readonly name: string;
  readonly className: string | undefined;
}

export function Picture({ image, name, className }: PictureProps): ReactNode {
  const [url, setUrl] = useState<string>();
  const [broken, setBroken] = useState<Blob>();
  useEffect(() => {
    const made = URL.createObjectURL(image);
    setUrl(made);
    return () => URL.revokeObjectURL(made);
  }, [image]);
  if (broken === image) return <EmptyState icon={File} title="This image is damaged" />;
  return <img className={className} src={url} alt={name} onError={() => setBroken(image)} />;
}
