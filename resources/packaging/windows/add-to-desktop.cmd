@echo off
rem Makes Matchup open .matchup files, for this user. With --remove, undoes that.
setlocal
set "classes=HKCU\Software\Classes"
set "program=%~dp0matchup-gui.exe"
rem Expanded late, the path may hold characters that mean something to cmd.
setlocal EnableDelayedExpansion
if "%~1"=="--remove" goto remove

reg add "%classes%\Matchup.Plan\shell\open\command" /ve /d "\"!program!\" \"%%1\"" /f >nul
if errorlevel 1 goto failed
reg add "%classes%\Matchup.Plan\DefaultIcon" /ve /d "!program!,0" /f >nul
reg add "%classes%\Matchup.Plan" /ve /d "Matchup plan" /f >nul
reg add "%classes%\.matchup" /ve /d "Matchup.Plan" /f >nul
if errorlevel 1 goto failed
echo Matchup now opens .matchup files. Run this again if you move the folder.
pause
exit /b 0

:remove
reg delete "%classes%\.matchup" /f >nul
reg delete "%classes%\Matchup.Plan" /f >nul
echo Matchup no longer opens .matchup files.
exit /b 0

:failed
echo The file type could not be registered.
pause
exit /b 1
