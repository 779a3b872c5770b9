import type { Document } from 'mongodb';
import { DAY, Random } from './random';
import { CITIES, person, slug, words } from './vocabulary';

const NAMES = words(`
  Alder, Bluefin, Cobalt, Driftwood, Ember, Fernhill, Granite, Halcyon, Juniper, Kestrel, Lantern,
  Meridian
`);
const INDUSTRIES = words('Logistics, Health, Energy, Robotics, Foods');
const DEPARTMENTS = [
  {
    name: 'Engineering',
    teams: words('Platform, Mobile, Payments, Search, Data'),
    roles: words('Engineer, Senior engineer, Tester'),
    skills: words('C#, TypeScript, MongoDB, Go, Kubernetes, Python'),
  },
  {
    name: 'Sales',
    teams: words('Enterprise, Partners, Nordics, Americas'),
    roles: words('Account executive, Solutions consultant'),
    skills: words('negotiation, forecasting, demos, Spanish, German'),
  },
  {
    name: 'Design',
    teams: words('Product, Brand, Research'),
    roles: words('Designer, Researcher, Writer'),
    skills: words('prototyping, accessibility, illustration, interviews'),
  },
  {
    name: 'Operations',
    teams: words('Support, Finance, People, Facilities'),
    roles: words('Analyst, Specialist, Coordinator'),
    skills: words('payroll, hiring, contracts, reporting'),
  },
];

export function companies(): Document[] {
  const random = new Random(2);
  const all = INDUSTRIES.flatMap((industry) => NAMES.map((brand) => ({ brand, industry })));
  return random.some(all, all.length, all.length).map(({ brand, industry }, index) => {
    const domain = `${slug(brand + industry)}.example`;
    const { city, country } = random.pick(CITIES);
    return {
      _id: random.objectId(random.moment('2022-02-01', index, 9 * DAY)),
      name: `${brand} ${industry}`,
      industry,
      founded: random.int(1968, 2015),
      headquarters: { city, country },
      listed: random.chance(0.25),
      departments: random.some(DEPARTMENTS, 2, 4).map(({ name, teams, roles, skills }) => ({
        name,
        budget: random.int(20, 480) * 10_000,
        teams: random.some(teams, 1, 3).map((team) => ({
          name: team,
          remote: random.chance(0.4),
          members: ['Lead', ...random.some([...roles, ...roles], 1, 4)].map((role) => ({
            ...person(random, domain),
            role,
            level: role === 'Lead' ? random.int(4, 6) : random.int(1, 4),
            since: random.day(2016, 2025),
            skills: random.some(skills, 1, 3),
          })),
        })),
      })),
    };
  });
}
