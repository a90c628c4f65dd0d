// The templates that `templates init` writes. They work with no brand settings and no user's name.
import type { Template } from '../../templates/template.schema.js';

const HELLO = 'Hello{% if user.name %} {{ user.name }}{% endif %},';
const FROM_BRAND = '{% if brand.name %}{{ brand.name }}: {% endif %}';

const loginCode: Template = {
  subject: 'Your login code',
  markdown: `# Your login code

Enter this code to log in. It works once, for the next {{ minutes | default: 10 }} minutes.

\`{{ code }}\`

If you did not ask for it, you can ignore this message. Never give the code to anyone, even to us.`,
  sms: { text: `${FROM_BRAND}{{ code }} is your login code. Do not share it.` },
  defaults: { priority: 'high', sensitive: true, expiresInSeconds: 600 },
  sample: { code: '481516', minutes: 10 },
};

const passwordReset: Template = {
  subject: 'Reset your password',
  markdown: `# Reset your password

${HELLO}

We were asked to reset the password of your account. This link works once, for the next {{ minutes | default: 60 }} minutes.

[Choose a new password]({{ reset_url }})

If that was not you, do nothing: your password stays as it is.`,
  sms: { text: `${FROM_BRAND}Choose a new password at {{ reset_url }}` },
  defaults: { priority: 'high', sensitive: true, expiresInSeconds: 3600 },
  sample: { reset_url: 'https://example.com/reset?token=sample', minutes: 60 },
};

const welcome: Template = {
  subject: 'Welcome{% if brand.name %} to {{ brand.name }}{% endif %}',
  markdown: `# Welcome{% if brand.name %} to {{ brand.name }}{% endif %}

${HELLO}

Your account is ready. Most people begin like this:

1. Complete your profile.
2. Invite the people you work with.
3. Choose which notifications you get.

[Get started]({{ start_url }})

We are glad that you are here.`,
  sample: { start_url: 'https://example.com/start' },
};

const TOTAL = '{{ order.total | currency: order.currency }}';
const ORDER_ROWS = `| :-- | --: | --: |
{% for item in order.items %}
| {{ item.name }} | {{ item.quantity }} | {{ item.amount | currency: order.currency }} |
{% endfor %}`;

const receipt: Template = {
  subject: 'Your receipt for order {{ order.id }}',
  markdown: `# Thank you for your order

${HELLO}

We have received your payment of ${TOTAL} for order {{ order.id }}, placed on {{ order.date | date }}.

| Item | Quantity | Amount |
${ORDER_ROWS}
| **Total** | | **${TOTAL}** |

[View your order]({{ order.url }})`,
  sms: {
    text: `${FROM_BRAND}We have received ${TOTAL} for order {{ order.id }}. Details: {{ order.url }}`,
  },
  locales: {
    de: {
      subject: 'Ihre Quittung für Bestellung {{ order.id }}',
      markdown: `# Vielen Dank für Ihre Bestellung

Guten Tag{% if user.name %} {{ user.name }}{% endif %},

wir haben Ihre Zahlung über ${TOTAL} für die Bestellung {{ order.id }} vom {{ order.date | date }} erhalten.

| Artikel | Menge | Betrag |
${ORDER_ROWS}
| **Gesamt** | | **${TOTAL}** |

[Bestellung ansehen]({{ order.url }})`,
      sms: {
        text: `${FROM_BRAND}Wir haben ${TOTAL} für Bestellung {{ order.id }} erhalten. Details: {{ order.url }}`,
      },
    },
  },
  sample: {
    order: {
      id: 1042,
      date: '2030-03-01',
      currency: 'EUR',
      items: [
        { name: 'Espresso, 500 g', quantity: 2, amount: 25.8 },
        { name: 'Moka Express', quantity: 1, amount: 32.5 },
      ],
      total: 58.3,
      url: 'https://example.com/orders/1042',
    },
  },
};

const invitation: Template = {
  subject: '{{ inviter }} invites you to {{ team }}',
  markdown: `# Join {{ team }}

{{ inviter }} invites you to work with them in **{{ team }}**.

{% if note %}
> {{ note }}
{% endif %}

[Accept the invitation]({{ accept_url }})

If you did not expect this, you can ignore it. Nothing happens unless you accept.`,
  sample: {
    inviter: 'Grace Hopper',
    team: 'Compilers',
    note: 'We could use your eye on the next release.',
    accept_url: 'https://example.com/invitations/sample',
  },
};

const UPDATES = '{{ count }} {% if count == 1 %}update{% else %}updates{% endif %}';

const digest: Template = {
  subject: `You have ${UPDATES}`,
  markdown: `# You have ${UPDATES}

{% for item in items %}
- [{{ item.title }}]({{ item.url }}){% if item.summary %}
  {{ item.summary }}{% endif %}
{% endfor %}`,
  defaults: { category: 'activity', digest: { key: 'activity', windowSeconds: 3600 } },
  sample: {
    title: 'A new comment on "Release plan"',
    summary: 'Could we move the review to Thursday?',
    url: 'https://example.com/comments/7',
  },
};

export const STARTERS: Record<string, Template> = {
  'login-code': loginCode,
  'password-reset': passwordReset,
  welcome,
  receipt,
  invitation,
  digest,
};
