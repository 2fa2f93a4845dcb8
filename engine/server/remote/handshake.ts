import { Connection as DriverConnection } from 'pg';
import type { Settings } from './keywords';
import { choiceOf } from './settings';

/** What the settings ask of a server, and the driver does not check. */
interface Demands {
  readonly channelBinding: 'prefer' | 'disable' | 'require';
  readonly role: 'any' | 'read-write' | 'read-only' | 'primary' | 'standby';
}

export function demandsOf(settings: Settings): Demands {
  return {
    channelBinding: choiceOf(settings, 'channel_binding', ['prefer', 'disable', 'require']),
    role: choiceOf(settings, 'target_session_attrs', [
      'any',
      'read-write',
      'read-only',
      'primary',
      'standby',
    ]),
  };
}

/** A login that we give up ourselves. It has the fields of PostgreSQL's own refusals, and is reported like one. */
export class Refusal extends Error {
  readonly severity = 'FATAL';

  constructor(
    message: string,
    readonly code?: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** The driver's message layer for one attempt to connect, watched until the server has met the demands. */
export class Handshake extends DriverConnection {
  /** Set if setting TLS the other way would not help. */
  private finalFailure: Error | undefined;

  /** `earlier` is the attempt at the same address with TLS set the other way. */
  constructor(
    config: object,
    demands: Demands,
    private readonly earlier?: Handshake,
  ) {
    super(config);
    let reached = false;
    this.once('connect', () => (reached = true));
    this.once('error', (error: Error) => {
      if (!reached || error instanceof Refusal || error.message === 'timeout expired')
        this.finalFailure = error;
    });
    if (demands.channelBinding === 'require') this.requireChannelBinding();
    if (demands.role !== 'any') this.requireRole(demands.role);
  }

  /** TLS makes no difference to a host that does not answer, so nobody waits for it twice. */
  connect(port: number | string, host?: string): void {
    const failure = this.earlier?.finalFailure;
    if (failure) queueMicrotask(() => this.emit('error', failure));
    else (DriverConnection.prototype as Handshake).connect.call(this, port, host);
  }

  private requireChannelBinding(): void {
    const refuse = (): void =>
      this.refuse('channel_binding=require, but the server does not use channel binding');
    let proven = false;
    this.on('authenticationCleartextPassword', refuse).on('authenticationMD5Password', refuse);
    this.on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      if (!('encrypted' in this.stream && mechanisms.includes('SCRAM-SHA-256-PLUS'))) refuse();
    });
    this.on('authenticationSASLFinal', () => (proven = true));
    this.once('readyForQuery', () => proven || refuse());
  }

  private requireRole(role: Demands['role']): void {
    const reported = new Map<string, string>();
    this.on('parameterStatus', (status: { parameterName: string; parameterValue: string }) =>
      reported.set(status.parameterName, status.parameterValue),
    );
    this.once('readyForQuery', () => {
      if (!reported.has('in_hot_standby'))
        return this.refuse('target_session_attrs needs PostgreSQL 14 or later');
      const standby = reported.get('in_hot_standby') === 'on';
      const readOnly = standby || reported.get('default_transaction_read_only') === 'on';
      const roles = [standby ? 'standby' : 'primary', readOnly ? 'read-only' : 'read-write'];
      if (!roles.includes(role))
        this.refuse(`target_session_attrs=${role}, but the server is a ${roles[1]} ${roles[0]}`);
    });
  }

  /** These listeners run before the driver's, so the socket is gone before it could send a password. */
  private refuse(reason: string): void {
    this.stream.destroy();
    this.emit('error', new Refusal(reason));
  }
}
