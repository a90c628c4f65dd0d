// Sends inside the request. It stores nothing, checks nothing and logs nothing.
import { Body, Controller, HttpCode, Post } from '@nestjs/common';
import { sendMail, serve } from './serve.js';

@Controller('notify')
class NotifyController {
  @Post()
  @HttpCode(202)
  async notify(@Body() body) {
    return { id: (await sendMail(body)).messageId };
  }
}

await serve(NotifyController);
