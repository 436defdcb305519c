/** Blocks on their way across the canvas, from the palette or from another place on it. */
import type { OnNodesChange, ReactFlowInstance } from '@xyflow/react';
import { useMemo, useState, type DragEvent } from 'react';
import { snapped } from '../../../drawing/diagram/geometry.js';
import { pictureOf, type Wire } from '../../../drawing/diagram/picture.js';
import type { Placed } from '../../../drawing/diagram/placement.js';
import { tableOf, type Point } from '../../document/content.js';
import type { Layout } from '../../document/edits.js';
import { move } from '../../state/arranging.js';
import { addBlock, isLoose, join, stretchFor, toggled } from '../../state/editing.js';
import { drawing } from '../../state/level.js';
import { current, update, useStudio } from '../../state/store.js';
import { carried } from '../palette.js';
import type { BlockNode } from './block.js';

/** With more wires, routing them all at each move would make the blocks lag. */
const MOST_FOLLOWING = 150;

/** The block at its new place, if it is alone and could join a wire. */
function looseAmong(places: Layout = {}): Placed | undefined {
  const [id, ...others] = Object.keys(places);
  const block = drawing().picture.placed.find(({ part }) => part.id === id);
  return block && others.length === 0 && isLoose(block) ? { ...block, at: places[id] } : undefined;
}

export function useDragging(flow: ReactFlowInstance) {
  const { level, layout, picture: settled } = useStudio(drawing);
  const [places, setPlaces] = useState<Layout>();
  const [hovered, setHovered] = useState<Wire>();
  const loose = looseAmong(places);
  // The wires would dodge a block that is meant to land on one.
  const isFollowing = places !== undefined && !loose && level.wires.length <= MOST_FOLLOWING;
  const picture = useMemo(
    () => (isFollowing ? pictureOf({ ...level, layout: { ...layout, ...places } }, true) : settled),
    [isFollowing, level, layout, places, settled],
  );

  const onNodesChange: OnNodesChange<BlockNode> = (changes) => {
    const before = current().selection;
    const picks = changes
      .getByType('select')
      .map(({ id, selected }): [string, boolean] => [id, selected]);
    if (picks.length > 0)
      update({ selection: { ...before, blocks: toggled(before.blocks, picks) } });
    const moves = changes.getByType('position');
    if (moves.length === 0) return;
    const now = tableOf(
      moves.map(({ id, position }): [string, Point] => [
        id,
        position ? [position.x, position.y] : layout[id],
      ]),
    );
    const isDragging = moves.some(({ dragging }) => dragging);
    setPlaces(isDragging ? now : undefined);
    if (isDragging) return;
    const block = looseAmong(now);
    const stretch = block && stretchFor(block);
    if (stretch) join(block, stretch);
    else move(now);
  };

  const carriedAt = ({ clientX, clientY }: DragEvent): Placed | undefined => {
    const sample = carried.offer?.sample;
    const { x, y } = flow.screenToFlowPosition({ x: clientX, y: clientY }, { snapToGrid: false });
    return (
      sample && { ...sample, at: [snapped(x - sample.width / 2), snapped(y - sample.height / 2)] }
    );
  };
  const dropping = {
    onDragOver(event: DragEvent) {
      event.preventDefault();
      const block = carriedAt(event);
      setHovered(block && isLoose(block) ? stretchFor(block)?.wire : undefined);
    },
    onDragLeave: () => setHovered(undefined),
    onDrop(event: DragEvent) {
      event.preventDefault();
      setHovered(undefined);
      const block = carriedAt(event);
      if (block && carried.offer) addBlock(carried.offer, block.at);
    },
  };

  return {
    picture,
    places,
    target: hovered ?? (loose && stretchFor(loose)?.wire),
    onNodesChange,
    dropping,
  };
}
