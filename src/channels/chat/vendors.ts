import type { OptionsOf } from '../vendor.js';
import { discord } from './discord/discord.vendor.js';
import { slack } from './slack/slack.vendor.js';
import { teams } from './teams/teams.vendor.js';
import { telegram } from './telegram/telegram.vendor.js';

export const CHAT_VENDORS = [slack, discord, teams, telegram] as const;

/** Each configured chat service becomes a method of the same name. */
export type ChatOptions = OptionsOf<typeof CHAT_VENDORS>;
