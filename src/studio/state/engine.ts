/** The page's side of a worker that holds the engine. */
import type { Trace } from '../protocol.js';
import type { Message, Methods, Reply } from '../worker/main.js';
import EngineWorker from '../worker/main.js?worker&inline';
import { blocksAddress } from './host.js';

/** What calls reject with when their worker is restarted. */
export class Abandoned extends Error {}

const engines: Engine[] = [];

export const restartEngines = () => engines.forEach((engine) => engine.restart());

export class Engine {
  onProgress?: (trace: Trace) => void;
  onStatus?: (status: string) => void;
  private readonly calls = new Map<
    number,
    { resolve(value: never): void; reject(error: Error): void }
  >();
  private count = 0;
  private worker?: Worker;

  /** An engine that `isEager` keeps a worker ready. Others start one when they are called. */
  constructor(private readonly isEager = false) {
    engines.push(this);
    if (isEager) this.worker = this.start();
  }

  call<Name extends keyof Methods>(method: Name, ...args: Parameters<Methods[Name]>) {
    return new Promise<Awaited<ReturnType<Methods[Name]>>>((resolve, reject) => {
      this.calls.set(++this.count, { resolve, reject });
      this.worker ??= this.start();
      this.worker.postMessage({ id: this.count, method, args } satisfies Message);
    });
  }

  /** Ends whatever the worker is doing, at once. */
  restart(): void {
    if (!this.worker) return;
    this.worker.onmessage = null;
    this.worker.terminate();
    this.worker = this.isEager ? this.start() : undefined;
    this.rejectAll(new Abandoned());
  }

  private rejectAll(error: Error): void {
    for (const { reject } of this.calls.values()) reject(error);
    this.calls.clear();
  }

  private start(): Worker {
    const worker = new EngineWorker();
    worker.onerror = ({ message }) => this.rejectAll(new Error(`The engine failed: ${message}`));
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ('progress' in data) return this.onProgress?.(data.progress);
      if ('status' in data) return this.onStatus?.(data.status);
      const call = this.calls.get(data.id);
      this.calls.delete(data.id);
      if (data.error === undefined) call?.resolve(data.value as never);
      else call?.reject(new Error(data.error));
    };
    if (blocksAddress) worker.postMessage({ blocks: blocksAddress } satisfies Message);
    return worker;
  }
}

/** Apart, so that faults still show during a long run. */
export const [checker, runner] = [new Engine(true), new Engine(true)];

/** Milliseconds that a newer job waits for an older one, which is then abandoned. */
const PATIENCE = 500;

/** Does one job at a time on an engine. Of those that wait, only the newest is done. */
export class Queue {
  private waiting?: () => Promise<void>;
  private working?: Promise<void>;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly engine: Engine,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Resolves once no job is left. */
  add(job: () => Promise<void>): Promise<void> {
    this.waiting = job;
    if (this.working) this.timer ??= setTimeout(() => this.engine.restart(), PATIENCE);
    return (this.working ??= this.work());
  }

  stop(): void {
    this.waiting = undefined;
    if (this.working) this.engine.restart();
  }

  private async work(): Promise<void> {
    for (let job = this.waiting; job; job = this.waiting) {
      this.waiting = undefined;
      await job().catch((error) => error instanceof Abandoned || this.onError(error));
      clearTimeout(this.timer);
      this.timer = undefined;
    }
    this.working = undefined;
  }
}
