import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Orders, OrdersModule } from './nest-client.js';
import { Alerts, AlertsModule } from './nest-library.js';

@Module({ imports: [AlertsModule, OrdersModule] })
class AppModule {}

const app = await NestFactory.createApplicationContext(AppModule, { logger: ['error'] });
const ada = { name: 'Ada', email: 'ada@example.com' };

await app.get(Alerts).raise(ada, 'print');
console.log((await app.get(Alerts).raise(ada, 'email')).provider);
console.log((await app.get(Orders).ship('1042', ada.email)).id);
await app.close();
