import type { Probe } from '../compiler/lower.js';
import { errorAt } from '../diagram/faults.js';
import { inputsOf, instancesOf, outputsOf, portName, type Instance } from '../diagram/instance.js';
import { quoted, suggestion } from '../language/wording.js';

/**
 * Every port under `root`, by a name such as `controller/law.K`. An output hides an input of its
 * name.
 */
export function portsOf(root: Instance): Map<string, Probe> {
  const ports = new Map<string, Probe>();
  for (const block of instancesOf(root)) {
    for (const port of [...inputsOf(block), ...outputsOf(block)]) {
      const name = portName({ block, name: port });
      ports.set(name, { owner: block, port, name });
    }
  }
  return ports;
}

/** Or else what is wrong. A block with one output stands for it, and `.` may stand for `/`. */
export function portNamed(ports: ReadonlyMap<string, Probe>, name: string): Probe | string {
  const path = name.replaceAll('.', '/');
  const outputs = [...ports.values()].filter(
    (each) =>
      each.owner.path === path && 'port' in each && outputsOf(each.owner).includes(each.port),
  );
  const port =
    ports.get(name) ??
    ports.get(path.replace(/\/(?=[^/]*$)/, '.')) ??
    (outputs.length === 1 ? outputs[0] : undefined);
  if (port) return { ...port, name };
  return `there is no port ${quoted(name)}${suggestion(name, ports.keys(), 'There are')}`;
}

export function portsNamed(root: Instance, names: readonly string[]): Probe[] {
  if (names.length === 0) return [];
  const ports = portsOf(root);
  return names.map((name) => {
    const port = portNamed(ports, name);
    if (typeof port !== 'string') return port;
    throw errorAt({ source: root.place.source, path: [] }, port);
  });
}
