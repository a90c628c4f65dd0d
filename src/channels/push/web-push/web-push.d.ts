// The package ships no types. This is the one function that is used.
declare module 'web-push' {
  export function encrypt(
    p256dh: string,
    auth: string,
    payload: string,
    contentEncoding: 'aes128gcm',
  ): { cipherText: Buffer };
}
