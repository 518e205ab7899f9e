import { expect } from 'chai';
import { RequestGuard } from '../../../host/workshop/server/request-guard.js';

describe('the request guard of a page on all addresses', () => {
  it('serves the address that a tablet reached, and no other name or port', () => {
    const guard = new RequestGuard('::', { host: '::', port: 8130 });
    const isServed = (host) =>
      guard.refusalOf({ method: 'GET', headers: { host }, socket: { localAddress: '::ffff:192.0.2.7' } }) === undefined;
    const hosts = [
      '192.0.2.7:8130',
      'LocalHost:8130',
      '192.0.2.7',
      '192.0.2.8:8130',
      '192.0.2.7.example:8130',
      undefined,
    ];
    expect(hosts.filter(isServed)).to.deep.equal(hosts.slice(0, 2));
  });
});
