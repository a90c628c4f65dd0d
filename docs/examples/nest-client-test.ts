import { Test } from '@nestjs/testing';
import { NotifyClient } from 'nest-notify-client';
import { FakeNotifyClient } from 'nest-notify-client/testing';
import { Orders, OrdersModule } from './nest-client';

it('tells the customer once', async () => {
  const notifications = new FakeNotifyClient();
  const app = await Test.createTestingModule({ imports: [OrdersModule] })
    .overrideProvider(NotifyClient)
    .useValue(notifications)
    .compile();

  await app.get(Orders).ship('1042', 'ada@example.com');
  await app.get(Orders).ship('1042', 'ada@example.com');

  expect(notifications.sent).toMatchObject([
    { user: { email: 'ada@example.com' }, message: 'Order 1042 has shipped' },
  ]);
});
