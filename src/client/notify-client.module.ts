import type { DynamicModule, FactoryProvider, ModuleMetadata } from '@nestjs/common';
import { NotifyClient } from './notify-client.js';
import type { NotifyClientOptions } from './types.js';

const OPTIONS = Symbol('NotifyClientOptions');

export interface NotifyClientAsyncOptions
  extends
    Pick<ModuleMetadata, 'imports'>,
    Pick<FactoryProvider<NotifyClientOptions>, 'inject' | 'useFactory'> {}

/**
 * Lets any class of a Nest app inject `NotifyClient`. A dynamic module needs no decorator, so
 * callers that are not Nest apps never load Nest.
 */
export class NotifyClientModule {
  static forRoot(options: NotifyClientOptions): DynamicModule {
    return this.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync({ imports = [], ...factory }: NotifyClientAsyncOptions): DynamicModule {
    return {
      module: NotifyClientModule,
      global: true,
      imports,
      providers: [
        { provide: OPTIONS, ...factory },
        {
          provide: NotifyClient,
          inject: [OPTIONS],
          useFactory: (options: NotifyClientOptions) => new NotifyClient(options),
        },
      ],
      exports: [NotifyClient],
    };
  }
}
