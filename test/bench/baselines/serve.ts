import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { createTransport } from 'nodemailer';

const transport = createTransport({
  url: process.env.SMTP_URL,
  pool: true,
  maxConnections: 16,
  maxMessages: 1000,
});

export function sendMail({ user, message }) {
  return transport.sendMail({ from: process.env.EMAIL_FROM, to: user.email, ...message });
}

export async function serve(controller) {
  @Module({ controllers: [controller] })
  class AppModule {}

  const app = await NestFactory.create(AppModule, new FastifyAdapter(), { logger: false });
  await app.listen(0, '127.0.0.1');
  console.log(`Listening on ${await app.getUrl()}`);
}
