import { Catch, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Problem } from './problem.js';

export const PROBLEM_TYPE = 'application/problem+json';

@Catch()
export class ProblemFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    sendProblem(host.switchToHttp().getResponse<FastifyReply>(), error);
  }
}

export function sendProblem(reply: FastifyReply, error: unknown): void {
  const problem = Problem.from(error, reply.request.id);
  if (problem.status === 401) reply.header('www-authenticate', 'Bearer');
  if (problem.status === 429 || problem.status === 503) {
    reply.header('retry-after', problem.code === 'backlog_full' ? 5 : 1);
  }
  // Fastify would hang up on a refused upload, and the client would see a reset, not the reason.
  reply.removeHeader('connection');
  void reply.code(problem.status).type(PROBLEM_TYPE).send(JSON.stringify(problem));
}
