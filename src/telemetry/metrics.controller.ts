import { Controller, Get, Header } from '@nestjs/common';
import { prometheusContentType } from 'prom-client';
import { Scraper } from './metrics/scraper.js';
import { Endpoint } from '../http/endpoint.js';

@Controller('metrics')
export class MetricsController {
  constructor(private readonly scraper: Scraper) {}

  @Get()
  @Header('content-type', prometheusContentType)
  @Endpoint({ access: 'service', summary: 'Metrics for Prometheus', produces: 'text/plain' })
  getMetrics(): Promise<string> {
    return this.scraper.scrape();
  }
}
