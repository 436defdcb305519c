import { Background, ConnectionLineType, MiniMap, ReactFlow, SelectionMode } from '@xyflow/react';
import { useConnection, useReactFlow } from '@xyflow/react';
import type { Connection, OnConnectEnd, OnEdgesChange } from '@xyflow/react';
import { useCallback, useMemo, useState, type MouseEvent } from 'react';
import { GRID } from '../../../drawing/diagram/geometry.js';
import { partId } from '../../../drawing/diagram/netlist.js';
import { MOST_DRAWN } from '../../../drawing/diagram/svg.js';
import { wireText, type Point } from '../../document/content.js';
import type { Box } from '../../drawing/scene.js';
import { connect, connectToFree, select, toggled } from '../../state/editing.js';
import { drawing, level } from '../../state/level.js';
import { plot } from '../../state/running.js';
import { current, update, useStudio } from '../../state/store.js';
import { enter } from '../../state/subsystems.js';
import { classes } from '../controls.js';
import { focusSearch } from '../keys.js';
import { Backdrop } from './backdrop.js';
import { Block, type BlockNode } from './block.js';
import {
  ContextMenu,
  itemsForBlocks,
  itemsForCanvas,
  itemsForWire,
  type Offered,
} from './context-menu.js';
import { TimeBar } from './gauge.js';
import { useDragging } from './use-dragging.js';
import { LEAST_ZOOM, useView } from './use-view.js';
import { Wire, type WireEdge } from './wire.js';

const NODE_TYPES = { block: Block };
const EDGE_TYPES = { wire: Wire };
const SNAP: Point = [GRID, GRID];
/** The middle and the right one. The left draws a box to select. */
const PAN_BUTTONS = [1, 2];
const MOST_WITHOUT_MAP = 40;
const MAP_SIZE = { width: 170, height: 70 };
const ADDING_KEYS = ['Shift', 'Control', 'Meta'];

const onEdgesChange: OnEdgesChange<WireEdge> = (changes) => {
  const { selection } = current();
  const picks = changes
    .getByType('select')
    .map(({ id, selected }): [number, boolean] => [Number(id), selected]);
  if (picks.length > 0)
    update({ selection: { ...selection, wires: toggled(selection.wires, picks) } });
};

/** The node of an input is `in.NAME`. */
const endAt = (node: string, port: unknown) => ({ block: node.split('.')[0], port: `${port}` });

const onConnect = ({ source, sourceHandle, target, targetHandle }: Connection, replaced?: number) =>
  connect(endAt(source, sourceHandle), endAt(target, targetHandle), replaced);

/** A wire that is let go over a block, short of any port, goes to its first free input. */
const onConnectEnd: OnConnectEnd = ({ target }, { isValid, fromHandle }) => {
  const block = (target as Element).closest?.<HTMLElement>('.react-flow__node')?.dataset.id;
  if (isValid || !block || fromHandle?.type !== 'source' || block === fromHandle.nodeId) return;
  connectToFree(endAt(fromHandle.nodeId, fromHandle.id), block);
};

function Hint() {
  const { isReadable } = useStudio(level);
  const { scene, isTooLarge } = useStudio(drawing);
  if (scene.boxes.length > 0) return null;
  if (!isReadable)
    return <p className="empty">This file cannot be drawn until its JSON is mended.</p>;
  const limit = `${MOST_DRAWN.blocks} blocks or ${MOST_DRAWN.wires} wires`;
  if (isTooLarge)
    return <p className="empty">Over {limit} are too many to draw. Edit them as JSON.</p>;
  return (
    <p className="empty">
      <strong>Drag blocks here from the left.</strong>
      Then drag from an output to an input to wire them, and press Run.
    </p>
  );
}

export function Canvas() {
  const flow = useReactFlow();
  const { frame, fit, release } = useView();
  const { scene, picture: settled } = useStudio(drawing);
  const selection = useStudio((state) => state.selection);
  const isWiring = useConnection(({ inProgress }) => inProgress);
  const { picture, places, target, onNodesChange, dropping } = useDragging(flow);
  const [menu, setMenu] = useState<Offered>();
  const closeMenu = useCallback(() => setMenu(undefined), []);

  const blocks = useMemo(() => {
    const boxes = new Map(scene.boxes.map((box) => [box.name, box]));
    return picture.placed.map((placed) => ({
      placed,
      box: boxes.get(placed.part.block.name) as Box,
    }));
  }, [scene, picture]);
  const wires = useMemo(
    () =>
      picture.wires
        .flatMap((wire) =>
          wire.index === undefined
            ? []
            : { wire, link: scene.links[wire.index], isTarget: wire === target },
        )
        .sort((a, b) => a.link.index - b.link.index),
    [scene, picture, target],
  );

  const nodes = blocks.map((data): BlockNode => {
    const { part, at, width, height } = data.placed;
    const [x, y] = places?.[part.id] ?? at;
    const [size, selected] = [{ width, height }, selection.blocks.includes(part.id)];
    return {
      id: part.id,
      type: 'block',
      position: { x, y },
      data,
      ...size,
      measured: size,
      selected,
    };
  });
  const edges = wires.map((data): WireEdge => {
    const { index, from, to } = data.link;
    return {
      id: `${index}`,
      type: 'wire',
      source: partId(from),
      sourceHandle: from.port,
      target: to.block,
      targetHandle: to.port,
      data,
      selected: selection.wires.includes(index),
      reconnectable: data.wire.isStub ? false : 'target',
      ariaLabel: `Wire ${wireText(from, to)}`,
    };
  });

  const offer = (event: MouseEvent | globalThis.MouseEvent, items: Offered['items']) => {
    event.preventDefault();
    setMenu({ at: [event.clientX, event.clientY], items });
  };
  const onDoubleClick = ({ target }: MouseEvent) => {
    if ((target as Element).matches('.react-flow__pane')) focusSearch();
  };

  return (
    <div
      ref={frame}
      className={classes('canvas', isWiring && 'wiring')}
      onDoubleClick={onDoubleClick}
      {...dropping}
    >
      <ReactFlow
        nodes={nodes}
        edges={edges}
        nodeTypes={NODE_TYPES}
        edgeTypes={EDGE_TYPES}
        onInit={() => fit()}
        onMoveStart={release}
        onNodesChange={onNodesChange}
        onEdgesChange={onEdgesChange}
        onConnect={(connection) => onConnect(connection)}
        onConnectEnd={onConnectEnd}
        onReconnect={({ id }, connection) => onConnect(connection, Number(id))}
        onEdgeClick={({ shiftKey }, { data }) =>
          data && plot(data.link.from, { together: shiftKey })
        }
        onNodeDoubleClick={(_, { id }) => enter(id)}
        onNodeContextMenu={(event, { id, data, selected }) => {
          if (!selected) select({ blocks: [id] });
          offer(event, itemsForBlocks(data.placed.part.isInput ? undefined : data.box));
        }}
        onSelectionContextMenu={(event) => offer(event, itemsForBlocks())}
        onEdgeContextMenu={(event, { data }) => {
          select({ wires: data ? [data.link.index] : [] });
          if (data) offer(event, itemsForWire(data.link));
        }}
        onPaneContextMenu={(event) => offer(event, itemsForCanvas())}
        connectionLineType={ConnectionLineType.Step}
        connectionRadius={20}
        reconnectRadius={7}
        deleteKeyCode={null}
        multiSelectionKeyCode={ADDING_KEYS}
        selectionKeyCode={null}
        selectionOnDrag
        selectionMode={SelectionMode.Partial}
        panOnDrag={PAN_BUTTONS}
        zoomOnDoubleClick={false}
        minZoom={LEAST_ZOOM}
        snapToGrid
        snapGrid={SNAP}
        elevateEdgesOnSelect
        attributionPosition="top-right"
      >
        <Background gap={2 * GRID} />
        <Backdrop picture={picture} />
        <TimeBar />
        {settled.placed.length > MOST_WITHOUT_MAP && (
          <MiniMap pannable position="bottom-left" style={MAP_SIZE} />
        )}
      </ReactFlow>
      <Hint />
      {menu && <ContextMenu {...menu} onClose={closeMenu} />}
    </div>
  );
}
