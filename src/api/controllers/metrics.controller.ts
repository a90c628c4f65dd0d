import { Controller, Get, Header } from '@nestjs/common';
import { ApiProduces } from '@nestjs/swagger';
import { prometheusContentType } from 'prom-client';
import { z } from 'zod';
import { Scraper } from '../../telemetry/metrics/scraper.js';
import { Endpoint } from '../endpoint.js';

@Controller('metrics')
export class MetricsController {
  constructor(private readonly scraper: Scraper) {}

  @Get()
  @Header('content-type', prometheusContentType)
  @ApiProduces('text/plain')
  @Endpoint({ access: 'service', summary: 'Metrics for Prometheus', returns: z.string() })
  getMetrics(): Promise<string> {
    return this.scraper.scrape();
  }
}
