import { empty } from "../widgets.js";
export const rehearsals = () => ({ draw: () => empty("No rehearsal") });
