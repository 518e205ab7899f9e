/** The link or the unit could not do what was asked. The message starts with the port's name. */
export class LinkError extends Error {
  override readonly name = 'LinkError';

  constructor(
    port: string,
    readonly reason: string,
  ) {
    super(`${port}: ${reason}`);
  }
}
