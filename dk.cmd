@echo off
rem Starts dk, which runs OCaml scripts with no build files. Installs Deno first if need be.
rem
rem Its own exit statuses: 1 a failed download, 2 a wrong checksum, 107 a missing program.
setlocal DisableDelayedExpansion

rem The dk to start: its cli.ts (a path or URL), a bundle or a compiled dk.
rem A path is relative to this folder.
set "dk_launcher=cli.ts"

set "dk_deno_version=2.9.6"
set "dk_quiet="
rem A project's wrapper always works in its project. dk's own, when its folder is on PATH, is the
rem plain command and stays where it was started.
set "dk_as_command="
if "%dk_launcher%"=="cli.ts" for %%d in (dk.cmd) do if /i "%%~$PATH:d"=="%~f0" set "dk_as_command=1"
if defined DKCODER_LAUNCHER set "dk_launcher=%DKCODER_LAUNCHER%"
set "dk_word=%~n1%~x1"
if defined dk_word if "%dk_word:~-5%"=="Quiet" set "dk_quiet=-l ERROR"
set "dk_word=%~n3%~x3"
if defined dk_word if "%dk_word:~-5%"=="Quiet" set "dk_quiet=-l ERROR"

set "dk_pwd=%CD%"
if defined dk_as_command if not defined DKCODER_LAUNCHER set "dk_launcher=%~dp0cli.ts"
if defined dk_as_command goto :find_launcher
set "DKCODER_ARG0=%~0"
set "DKCODER_PWD=%CD%"
set "DKCODER_CALLER_PWD="
cd /d "%~dp0"
set "DKCODER_PROJECT_DIR=%CD%"

:find_launcher
if not "%dk_launcher:://=%"=="%dk_launcher%" goto :find_deno
rem A clone on another machine lacks the compiled dk that made the project, but has its bundle.
if not defined DKCODER_LAUNCHER if not exist "%dk_launcher%" if exist .dk\dk.js set "dk_launcher=.dk/dk.js"
if not exist "%dk_launcher%" goto :no_launcher
if "%dk_launcher:~-3%"==".js" goto :find_deno
if "%dk_launcher:~-3%"==".ts" goto :find_deno
"%dk_launcher%" %dk_quiet% %*
exit /b %ERRORLEVEL%

:find_deno
set "dk_deno="
for %%d in (deno.exe) do set "dk_deno=%%~$PATH:d"
if not defined dk_deno goto :pinned_deno
set "dk_found=0"
for /f "tokens=2,3 delims=. " %%a in ('deno.exe -V') do set /a "dk_found=%%a*1000+%%b"
if %dk_found% GEQ 2009 goto :start

:pinned_deno
rem The checksum is the SHA-512 of the npm package @deno/<platform>.
set "dk_platform=win32-x64"
set "dk_checksum=a911a7995cff11ae9458f86dfd2df11512b5ed467f96cdfc0d255f806075edfa4048bc4f924b2acd6508fc1ccbf586283a49d8cdf73de26c921b222766efc95f"
if not "%PROCESSOR_ARCHITECTURE%"=="ARM64" goto :find_data_home
set "dk_platform=win32-arm64"
set "dk_checksum=887487b3cf60d94cba9346c61e65e48334c85bc59722660fa6fa9144eff336c2b5fcdefd3dc8ef02d8754ee41ab6e2002dc2dda1cb2d3ecfcf018b6775b7ebd0"

:find_data_home
set "dk_home=%LOCALAPPDATA%\Programs\DkCoder"
if defined XDG_DATA_HOME set "dk_home=%XDG_DATA_HOME%\dkcoder"
if "%CI%"=="true" set "dk_home=.z-dk\tools"
if defined DKCODER_DATA_HOME set "dk_home=%DKCODER_DATA_HOME%"
pushd "%dk_pwd%"
for %%d in ("%dk_home%\dk-1\deno\%dk_deno_version%-%dk_platform%") do set "dk_deno_dir=%%~fd"
popd
set "dk_deno=%dk_deno_dir%\deno.exe"
if exist "%dk_deno%" goto :start

set "dk_work=%dk_deno_dir%\download.%RANDOM%%RANDOM%"
mkdir "%dk_work%"
if not exist "%dk_work%" exit /b 1
pushd "%dk_work%"
call :install_deno
set "dk_status=%ERRORLEVEL%"
popd
rmdir /s /q "%dk_work%"
if not "%dk_status%"=="0" exit /b %dk_status%

:start
rem Deno fetches dk's libraries on first use, and by itself ignores the system's certificates.
if not defined DENO_TLS_CA_STORE set "DENO_TLS_CA_STORE=mozilla,system"
if not defined DENO_NO_UPDATE_CHECK set "DENO_NO_UPDATE_CHECK=1"
rem A bundle needs no settings, and those of a JavaScript project around it are not for it.
set "dk_flags="
if "%dk_launcher:~-3%"==".js" set "dk_flags=--no-config --no-lock --no-npm"
"%dk_deno%" run -q -A %dk_flags% "%dk_launcher%" %dk_quiet% %*
exit /b %ERRORLEVEL%

:no_launcher
>&2 echo error: Cannot find dk at "%dk_launcher%"
>&2 echo hint: Set DKCODER_LAUNCHER, or dk_launcher in this wrapper, to the path of dk's cli.ts or of a compiled dk
exit /b 107

rem Deno appears by one rename, so racing runs cannot see a part.
:install_deno
if not defined dk_quiet >&2 echo dk: Installing Deno %dk_deno_version% in "%dk_deno_dir%"
set "dk_archive=deno-%dk_platform%-%dk_deno_version%.tgz"
set "dk_npm="
for %%n in (npm.cmd) do set "dk_npm=%%~$PATH:n"
if not defined dk_npm goto :download_without_npm
call "%dk_npm%" pack --loglevel=error @deno/%dk_platform%@%dk_deno_version% >nul
goto :verify

:download_without_npm
set "dk_registry="
if exist "%USERPROFILE%\.npmrc" for /f "usebackq tokens=1,2 delims== " %%a in ("%USERPROFILE%\.npmrc") do if "%%a"=="registry" set "dk_registry=%%~b"
if defined NPM_CONFIG_REGISTRY set "dk_registry=%NPM_CONFIG_REGISTRY%"
if not defined dk_registry goto :no_downloader
if "%dk_registry:~-1%"=="/" set "dk_registry=%dk_registry:~0,-1%"
curl.exe -fsSL --retry 2 -o "%dk_archive%" -- "%dk_registry%/@deno/%dk_platform%/-/%dk_platform%-%dk_deno_version%.tgz"

:verify
if errorlevel 1 goto :no_download
if not exist "%dk_archive%" goto :no_download
set "dk_sum="
for /f "skip=1 delims=" %%h in ('certutil -hashfile %dk_archive% SHA512') do if not defined dk_sum set "dk_sum=%%h"
if not defined dk_sum goto :wrong_checksum
if /i not "%dk_sum: =%"=="%dk_checksum%" goto :wrong_checksum
tar.exe -xzf "%dk_archive%" package/deno.exe
if errorlevel 1 exit /b 1
if not exist "%dk_deno%" move /y package\deno.exe "%dk_deno%" >nul
if not exist "%dk_deno%" exit /b 1
exit /b 0

:no_downloader
>&2 echo error: Cannot install Deno: that needs npm, or else the address of an npm registry
>&2 echo hint: Install npm, set NPM_CONFIG_REGISTRY, or put Deno %dk_deno_version% or newer on PATH
exit /b 107

:no_download
>&2 echo error: Cannot download the npm package @deno/%dk_platform%@%dk_deno_version%
>&2 echo hint: Check the network and npm's registry setting, or put Deno %dk_deno_version% or newer on PATH
exit /b 1

:wrong_checksum
>&2 echo error: The download of Deno has the wrong checksum
>&2 echo hint: Nothing was installed. Try again, or another registry
exit /b 2
