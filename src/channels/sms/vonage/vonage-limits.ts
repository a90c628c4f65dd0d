export const VONAGE_MAX_LENGTH = 1000;
