import { Body, Controller, Delete, Get, Param, Patch, Post, Put, Query, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { Endpoint } from '../http/endpoint.js';
import { orNotFound } from '../http/problem.js';
import { DEFAULT_PAGE_SIZE } from '../http/query.schema.js';
import { InvalidInputError } from '../notification/errors.js';
import { parseInput } from '../notification/fields.schema.js';
import { deviceAddress, type Device } from '../notification/user.js';
import { deviceSchema, userIdSchema } from '../notification/user.schema.js';
import { UserErasure } from '../outbox/maintenance/user-erasure.js';
import { profileSchema, type ProfileInput } from './profile.schema.js';
import { UserService, type StoredUser } from './user.service.js';
import {
  deviceQuerySchema,
  storedUserSchema,
  userPageSchema,
  userQuerySchema,
  type UserPage,
} from './users-http.schema.js';

const UserId = () => Param('id', { schema: userIdSchema });
const RETURNS_USER = { access: 'service', returns: storedUserSchema } as const;
const NOT_FOUND = { 404: 'There is no such user' };

@Controller('users')
export class UsersController {
  constructor(
    private readonly users: UserService,
    private readonly erasure: UserErasure,
  ) {}

  @Get()
  @Endpoint({ access: 'admin', summary: 'List or search users, by id', returns: userPageSchema })
  async listUsers(
    @Query({ schema: userQuerySchema }) query: z.output<typeof userQuerySchema>,
  ): Promise<UserPage> {
    return this.users.page({ ...query, limit: query.limit ?? DEFAULT_PAGE_SIZE });
  }

  @Get(':id')
  @Endpoint({ ...RETURNS_USER, summary: 'Get a user', problems: NOT_FOUND })
  async getUser(@UserId() id: string): Promise<StoredUser> {
    return this.view(await this.users.find(id));
  }

  @Put(':id')
  @Endpoint({ ...RETURNS_USER, summary: 'Store a user, in place of all that was known' })
  async putUser(
    @UserId() id: string,
    @Body({ schema: profileSchema }) profile: ProfileInput,
  ): Promise<StoredUser> {
    return this.view(await this.users.replace(id, profile));
  }

  @Patch(':id')
  @Endpoint({
    ...RETURNS_USER,
    summary: 'Change some fields; null clears one',
    problems: NOT_FOUND,
  })
  async patchUser(
    @UserId() id: string,
    @Body({ schema: profileSchema }) changes: ProfileInput,
  ): Promise<StoredUser> {
    return this.view(await this.users.patch(id, changes));
  }

  @Delete(':id')
  @Endpoint({
    access: 'service',
    summary: 'Delete a user, cancel what is unsent, and erase them from history',
    status: 204,
    problems: NOT_FOUND,
  })
  async deleteUser(@UserId() id: string): Promise<void> {
    orNotFound(await this.erasure.erase(id), 'user');
  }

  @Post(':id/devices')
  @Endpoint({ ...RETURNS_USER, summary: 'Register a device, taking it from any earlier owner' })
  async addDevice(
    @UserId() id: string,
    @Body({ schema: deviceSchema }) device: Device,
  ): Promise<StoredUser> {
    return this.view(await this.users.addDevice(id, device));
  }

  @Delete(':id/devices')
  @Endpoint({
    access: 'service',
    summary: 'Remove a device, named by its address or sent as the body',
    status: 204,
    problems: { 404: 'The user has no such device' },
  })
  async removeDevice(
    @UserId() id: string,
    @Query({ schema: deviceQuerySchema }) query: z.output<typeof deviceQuerySchema>,
    @Req() { body }: FastifyRequest,
  ): Promise<void> {
    const address = body ? deviceAddress(parseInput(deviceSchema, body)) : query.address;
    if (!address) throw InvalidInputError.at('address', 'Give the token or endpoint to remove');
    orNotFound(await this.users.removeDevice(id, address), 'device');
  }

  private view(user: StoredUser | undefined): Promise<StoredUser> {
    return this.users.withChoices(orNotFound(user, 'user'));
  }
}
