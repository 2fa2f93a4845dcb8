import { Connection as DriverConnection, type Client } from 'pg';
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

/** Asks the server, since PostgreSQL 13 does not report its role when a client logs in. */
export async function requireRole(client: Client, role: Demands['role']): Promise<void> {
  if (role === 'any') return;
  const { rows } = await client.query<{ standby: boolean; read_only: string }>(
    `SELECT pg_catalog.pg_is_in_recovery() AS standby, pg_catalog.current_setting('transaction_read_only') AS read_only`,
  );
  const roles = [
    rows[0]?.read_only === 'on' ? 'read-only' : 'read-write',
    rows[0]?.standby ? 'standby' : 'primary',
  ];
  if (roles.includes(role)) return;
  const refusal = new Refusal(`target_session_attrs=${role}, but the server is a ${roles.join(' ')}`);
  // The Handshake must hear of it, or the next attempt would log in here again with TLS set the other way.
  client.connection.emit('error', refusal);
  throw refusal;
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

  /** These listeners run before the driver's, so the socket is gone before it could send a password. */
  private refuse(reason: string): void {
    this.stream.destroy();
    this.emit('error', new Refusal(reason));
  }
}
