import core = require('nest-notify');
import client = require('nest-notify/client');

console.log(typeof core.NotificationModule.forRoot, typeof client.NotifyClientModule.forRoot);
