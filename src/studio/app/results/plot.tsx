import { useEffect, useLayoutEffect, useRef, useState, useSyncExternalStore } from 'react';
import uPlot from 'uplot';
import { dataOf, optionsOf, type Look } from './chart.js';
import type { Plotted } from './overlay.js';

const darkness = matchMedia('(prefers-color-scheme: dark)');

function followDarkness(listener: () => void) {
  darkness.addEventListener('change', listener);
  return () => darkness.removeEventListener('change', listener);
}

/** The functions must stay the same from one drawing to the next. */
interface PlotProps extends Omit<Look, 'isDark'> {
  plotted: Plotted;
  from: number;
  to: number;
  /** Given the legend's entry for each curve, whenever those are made. */
  onLegend?(entries: HTMLElement[]): void;
}

/** Curves with their axes and their legend. */
export function Plot({ plotted, from, to, isLog, group, onZoom, onLegend }: PlotProps) {
  const isDark = useSyncExternalStore(followDarkness, () => darkness.matches);
  /** A plot that is scrolled away is not drawn, which keeps a slider quick. */
  const [isSeen, setSeen] = useState(false);
  const [frame, legend] = [useRef<HTMLDivElement>(null), useRef<HTMLDivElement>(null)];
  const chart = useRef<uPlot>(undefined);
  const latest = useRef(plotted);
  const make = JSON.stringify([plotted.axis, plotted.curves.map(({ label, run }) => [label, run])]);

  useEffect(() => {
    const observer = new IntersectionObserver((entries) =>
      setSeen(entries[entries.length - 1].isIntersecting),
    );
    observer.observe(frame.current as HTMLElement);
    return () => observer.disconnect();
  }, [frame]);

  useLayoutEffect(() => {
    latest.current = plotted;
  });

  useLayoutEffect(() => {
    if (!isSeen) return;
    const [element, key] = [frame.current as HTMLElement, legend.current as HTMLElement];
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    const options = optionsOf(() => latest.current, { isLog, isDark, group, onZoom }, key);
    const made = (chart.current = new uPlot({ ...options, ...size() }, undefined, element));
    onLegend?.([...key.querySelectorAll<HTMLElement>('.u-series')].slice(1));
    const observer = new ResizeObserver(() => {
      const { width, height } = size();
      if (width !== made.width || height !== made.height) made.setSize({ width, height });
    });
    observer.observe(element);
    return () => {
      observer.disconnect();
      made.destroy();
      key.replaceChildren();
      chart.current = undefined;
    };
  }, [frame, legend, make, isSeen, isLog, isDark, group, onZoom, onLegend]);

  useLayoutEffect(() => {
    chart.current?.batch((drawn: uPlot) => {
      drawn.setData(dataOf(plotted, isLog), false);
      drawn.setScale('x', { min: from, max: to });
    });
  }, [plotted, from, to, isSeen, isLog, isDark]);

  return (
    <>
      <div ref={frame} className="plot" />
      <div ref={legend} className="legend" />
    </>
  );
}
