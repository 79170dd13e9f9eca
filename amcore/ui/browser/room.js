export class Seat {}
