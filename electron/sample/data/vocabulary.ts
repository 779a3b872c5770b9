import type { Random } from './random';

export interface City {
  city: string;
  country: string;
  longitude: number;
  latitude: number;
}

export interface Person {
  name: string;
  email: string;
}

/** A list written as one comma-separated text. */
export function words(list: string): string[] {
  return list.split(',').map((word) => word.trim());
}

export const CITIES: City[] = words(`
  Athens|Greece|23.728|37.984, Thessaloniki|Greece|22.944|40.640, Chania|Greece|24.018|35.514,
  Lisbon|Portugal|-9.139|38.722, Porto|Portugal|-8.611|41.150, Madrid|Spain|-3.704|40.417,
  Seville|Spain|-5.984|37.389, Paris|France|2.352|48.857, Lyon|France|4.836|45.764,
  Rome|Italy|12.496|41.903, Bologna|Italy|11.343|44.495, Berlin|Germany|13.405|52.520,
  Munich|Germany|11.582|48.135, Zürich|Switzerland|8.542|47.377, Oslo|Norway|10.752|59.914,
  Tromsø|Norway|18.955|69.649, Kraków|Poland|19.945|50.065, Dublin|Ireland|-6.260|53.350,
  Reykjavík|Iceland|-21.942|64.147, Istanbul|Türkiye|28.978|41.008, Kyoto|Japan|135.768|35.012,
  Tokyo|Japan|139.692|35.690, Seoul|South Korea|126.978|37.567, Hanoi|Vietnam|105.834|21.028,
  Jaipur|India|75.787|26.912, Nairobi|Kenya|36.822|-1.292, Marrakesh|Morocco|-7.981|31.630,
  Montréal|Canada|-73.567|45.502, Chicago|United States|-87.630|41.878,
  Oaxaca|Mexico|-96.727|17.073, São Paulo|Brazil|-46.633|-23.551, Lima|Peru|-77.043|-12.046,
  Melbourne|Australia|144.963|-37.814, Wellington|New Zealand|174.776|-41.287
`).map((row) => {
  const [city = '', country = '', longitude, latitude] = row.split('|');
  return { city, country, longitude: Number(longitude), latitude: Number(latitude) };
});

const FIRST_NAMES = words(`
  Amara, Anders, Anika, Aoife, Arjun, Beatriz, Camille, Chloé, Daniel, Diego, Eleni, Elias, Emeka,
  Farah, Felix, Freya, Giulia, Hana, Hugo, Imani, Inês, Ingrid, Jonas, Kenji, Layla, Leo, Lucía,
  Marek, Mateo, Maya, Mei, Nadia, Nikos, Noah, Olivia, Omar, Priya, Rafael, Ravi, Sanna, Sofia,
  Tariq, Theo, Tomás, Wanjiru, Yuki, Zofia, Zoë
`);

const LAST_NAMES = words(`
  Almeida, Andersen, Bauer, Bennett, Bianchi, Castillo, Chen, Costa, Demir, Dubois, Eriksson,
  Fernández, Fischer, García, Haddad, Hansen, Ito, Iyer, Jansen, Kamau, Kaplan, Kim, Kowalski,
  Larsen, Lindqvist, Mehta, Moreau, Müller, Murphy, Nakamura, Nguyen, Novák, O'Brien, Okafor,
  Papadakis, Patel, Rahman, Reyes, Romano, Santos, Silva, Tanaka, Virtanen, Walker, Weber, Zhang
`);

const DOMAINS = words('example.com, example.org, example.net');

export function slug(text: string): string {
  return text
    .normalize('NFD')
    .toLowerCase()
    .replace(/[^a-z0-9 ]/g, '')
    .replaceAll(' ', '.');
}

export function person(random: Random, domain: string = random.pick(DOMAINS)): Person {
  const name = `${random.pick(FIRST_NAMES)} ${random.pick(LAST_NAMES)}`;
  return { name, email: `${slug(name)}@${domain}` };
}

const STREETS = words('Harbour, Linden, Market, Mill, Orchard, Park, River, Station, Willow');

export function street(random: Random): string {
  const kind = random.pick(['Street', 'Road', 'Lane', 'Avenue']);
  return `${random.skewed(1, 180)} ${random.pick(STREETS)} ${kind}`;
}
