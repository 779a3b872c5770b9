import type { GrantedPrivilege, RoleName } from '../../../../core/contract';

export const roleText = ({ role, db }: RoleName): string => `${role} on ${db}`;

export function describeResource({ resource }: GrantedPrivilege): string {
  const { db, collection, cluster, anyResource, system_buckets: buckets } = resource;
  if (anyResource) return 'Everything';
  if (cluster) return 'The cluster';
  const database = db || 'every database';
  if (buckets !== undefined)
    return `The buckets of ${buckets || 'every time series'} in ${database}`;
  return `${collection || 'Every collection'} in ${database}`;
}
