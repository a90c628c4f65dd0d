/** The text of widget.css, minified. The build puts it in. */
declare const WIDGET_CSS: string;
