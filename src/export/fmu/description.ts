/** The modelDescription.xml of an FMU, in either version. */
import { version as release } from '../../../package.json';
import { indented } from '../../compiler/c/names.js';
import type { Simulation } from '../../diagram/simulation.js';
import { isScalar } from '../../language/value.js';
import type { FmuVariable, Role } from './variables.js';

export interface Described {
  readonly identifier: string;
  readonly title: string;
  readonly description?: string;
  readonly token: string;
  readonly simulation: Simulation;
  readonly indicators: number;
  readonly variables: readonly FmuVariable[];
  dependenciesOf(variable: FmuVariable): number[];
}

type Attributes = Record<string, string | number | boolean | undefined>;

const escaped = (text: string) =>
  text.replace(/\p{C}/gu, ' ').replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function element(
  name: string,
  attributes: Attributes = {},
  children: readonly string[] = [],
): string[] {
  const pairs = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const head = [name, ...pairs.map(([key, value]) => `${key}="${escaped(String(value))}"`)].join(
    ' ',
  );
  return children.length > 0 ? [`<${head}>`, ...indented(children), `</${name}>`] : [`<${head}/>`];
}

const documentOf = (lines: readonly string[]) =>
  `<?xml version="1.0" encoding="UTF-8"?>\n${lines.join('\n')}\n`;

const KINDS: Record<Role, Attributes> = {
  time: { causality: 'independent', variability: 'continuous' },
  input: { causality: 'input', variability: 'continuous' },
  output: { causality: 'output', variability: 'continuous', initial: 'calculated' },
  free: { causality: 'parameter', variability: 'tunable', initial: 'exact' },
  derived: { causality: 'calculatedParameter', variability: 'tunable', initial: 'calculated' },
  constant: { causality: 'local', variability: 'constant', initial: 'exact' },
  state: { causality: 'local', variability: 'continuous', initial: 'calculated' },
  indicator: { causality: 'local', variability: 'continuous', initial: 'calculated' },
  slope: { causality: 'local', variability: 'continuous', initial: 'calculated' },
};

const startOf = ({ start }: FmuVariable) =>
  start && Array.from(start, (value) => String(value).replace('Infinity', 'INF')).join(' ');
const indicesOf = ({ variables }: Described, isMeant: (variable: FmuVariable) => boolean) =>
  [...variables.keys()].filter((i) => isMeant(variables[i]));
const isUnknownAtFirst = ({ role }: FmuVariable) =>
  KINDS[role].initial === 'calculated' && role !== 'indicator';

function commonOf({ title, description, simulation }: Described) {
  const { start, stop, rtol, outputStep } = simulation;
  return {
    about: {
      modelName: title,
      description,
      generationTool: `Loopwright ${release}`,
      variableNamingConvention: 'flat',
    },
    middle: [
      ...element('LogCategories', {}, element('Category', { name: 'logStatusError' })),
      ...element('DefaultExperiment', {
        startTime: start,
        stopTime: stop,
        tolerance: rtol,
        stepSize: outputStep,
      }),
    ],
  };
}

export function description2Of(described: Described): string {
  const { identifier, token, indicators, variables } = described;
  const { about, middle } = commonOf(described);
  const abilities = {
    modelIdentifier: identifier,
    canNotUseMemoryManagementFunctions: true,
    canGetAndSetFMUstate: true,
    canSerializeFMUstate: true,
  };
  const sources = element('SourceFiles', {}, element('File', { name: `${identifier}.c` }));
  const unknowns = (name: string, indices: number[]) => {
    const dependenciesOf = (i: number) =>
      name === 'Outputs'
        ? described
            .dependenciesOf(variables[i])
            .map((index) => index + 1)
            .join(' ')
        : undefined;
    return indices.length > 0
      ? element(
          name,
          {},
          indices.flatMap((i) =>
            element('Unknown', { index: i + 1, dependencies: dependenciesOf(i) }),
          ),
        )
      : [];
  };
  const scalars = variables.flatMap((variable, i) =>
    element(
      'ScalarVariable',
      {
        name: variable.name,
        valueReference: i,
        description: variable.description,
        ...KINDS[variable.role],
      },
      element('Real', {
        start: startOf(variable),
        derivative: variable.role === 'slope' ? i : undefined,
      }),
    ),
  );
  return documentOf(
    element(
      'fmiModelDescription',
      { fmiVersion: '2.0', ...about, guid: token, numberOfEventIndicators: indicators },
      [
        ...element('ModelExchange', abilities, sources),
        ...element(
          'CoSimulation',
          { ...abilities, canHandleVariableCommunicationStepSize: true },
          sources,
        ),
        ...middle,
        ...element('ModelVariables', {}, scalars),
        ...element('ModelStructure', {}, [
          ...unknowns(
            'Outputs',
            indicesOf(described, ({ role }) => role === 'output'),
          ),
          ...unknowns(
            'Derivatives',
            indicesOf(described, ({ role }) => role === 'slope'),
          ),
          ...unknowns('InitialUnknowns', indicesOf(described, isUnknownAtFirst)),
        ]),
      ],
    ),
  );
}

export function description3Of(described: Described): string {
  const { identifier, token, variables } = described;
  const { about, middle } = commonOf(described);
  const abilities = {
    modelIdentifier: identifier,
    canGetAndSetFMUState: true,
    canSerializeFMUState: true,
  };
  const arrays = variables.flatMap((variable, i) => {
    const { name, role, shape, description } = variable;
    const sizes = isScalar(shape)
      ? []
      : shape.cols > 1 || shape.keepsAxes
        ? [shape.rows, shape.cols]
        : [shape.rows];
    const attributes = {
      name,
      valueReference: i,
      description,
      ...KINDS[role],
      start: startOf(variable),
      derivative: role === 'slope' ? i - 1 : undefined,
    };
    return element(
      'Float64',
      attributes,
      sizes.flatMap((start) => element('Dimension', { start })),
    );
  });
  const unknowns = (name: string, isMeant: (variable: FmuVariable) => boolean) =>
    indicesOf(described, isMeant).flatMap((i) =>
      element(name, {
        valueReference: i,
        dependencies:
          name === 'Output' ? described.dependenciesOf(variables[i]).join(' ') : undefined,
      }),
    );
  return documentOf(
    element('fmiModelDescription', { fmiVersion: '3.0', ...about, instantiationToken: token }, [
      ...element('ModelExchange', { ...abilities, needsCompletedIntegratorStep: true }),
      ...element('CoSimulation', { ...abilities, canHandleVariableCommunicationStepSize: true }),
      ...middle,
      ...element('ModelVariables', {}, arrays),
      ...element('ModelStructure', {}, [
        ...unknowns('Output', ({ role }) => role === 'output'),
        ...unknowns('ContinuousStateDerivative', ({ role }) => role === 'slope'),
        ...unknowns('InitialUnknown', isUnknownAtFirst),
        ...unknowns('EventIndicator', ({ role }) => role === 'indicator'),
      ]),
    ]),
  );
}

export const buildDescriptionOf = (identifier: string) =>
  documentOf(
    element(
      'fmiBuildDescription',
      { fmiVersion: '3.0' },
      element(
        'BuildConfiguration',
        { modelIdentifier: identifier },
        element(
          'SourceFileSet',
          { language: 'C99' },
          element('SourceFile', { name: `${identifier}.c` }),
        ),
      ),
    ),
  );
